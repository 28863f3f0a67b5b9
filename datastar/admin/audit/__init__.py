"""The page of the audit trail, which `accounts.audit` keeps."""
