"""A channel as a transducer: a machine that reads the word sent from the left, and writes a received word.

`stages` turns each error into small machines, `machine` chains them, `table` lists the states of the whole, and `walks`
follows it along given words.
"""
