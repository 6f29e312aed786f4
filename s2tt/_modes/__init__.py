"""Ways to run the pipeline: on a recording, live, or on subtitles, lattices and text."""
