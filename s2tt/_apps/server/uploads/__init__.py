"""Files over HTTP, in the shapes of OpenAI's audio API."""
