"""Tasks, their transcription to an NLP, and the audit of what comes out."""
