"""MMS, as IEC 61850-8-1 uses it. This is the one adapter around open61850.

Only the library's codecs are used. Its client and server own sockets and threads, where ours run
on any port, so the traffic monitor, cancelling and the simulator work as for every other profile.
The file services and the password, which it lacks, are here too. None of its types or errors
leave this package.
"""
