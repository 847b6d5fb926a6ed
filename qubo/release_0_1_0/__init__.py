"""What release 0.1.0 did not store, worked out as that release did. Never change these results.

Its QUBOs came without a decoder, and its decompositions without their candidate routes. The
migrations, and the import of its archives, fill both in from here. So this package repeats parts
of qnet on purpose: it imports nothing of qnet's, and nothing else imports it. Tests compare its
results with hashes that the release itself gave.
"""
