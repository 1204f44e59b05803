"""What an attestation asks for: the version, the checksum and the published examples."""
