"""The multilingual sentence encoder that scores and mining share."""

from s2tt.interfaces import ModelUse

ENCODER = ModelUse(
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    "word scores",
    licence="Apache-2.0",
    size_mb=490,
)
# It also knows ja, my, th and zh. They have no spaces, and right words in them would score too low.
_CODES = """
ar bg ca cs da de el en es et fa fi fr gl gu he hi hr hu hy id it ka ko ku lt lv mk mn mr ms nl no
pl pt ro ru sk sl sq sr sv tr uk ur vi
"""
LANGUAGES = frozenset(_CODES.split())
