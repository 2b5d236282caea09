"""What one contract charges and pays: premiums, refunds, loans and benefits."""
