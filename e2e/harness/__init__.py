"""What the end-to-end tests are made of: processes, independent peers and gRPC clients.

The protocol modules are written from the standards and share nothing with the Rust code, so that
their agreement with it means something.
"""
