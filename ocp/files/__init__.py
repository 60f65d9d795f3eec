"""Bytes, text, TOML and ONNX files, and writing that happens whole or not at all."""
