"""Receipts, deliveries and other movements of product between two gaugings."""
