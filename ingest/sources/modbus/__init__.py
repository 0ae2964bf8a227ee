"""Modbus TCP. Only the four functions that read are ever sent."""
