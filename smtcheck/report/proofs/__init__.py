"""Why a claim holds, as a paper would put it. It is read off certificates that the kernel has accepted."""
