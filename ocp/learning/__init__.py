"""Trains predictors and exports them to ONNX. This is the only package that imports torch."""
