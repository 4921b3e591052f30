"""The first screen: upload, record with a phone, or try an example. It imports nothing heavy."""
