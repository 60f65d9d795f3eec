"""From keypoints or markers to the frames that a network reads, causally and without an NLP."""
