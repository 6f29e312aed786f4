"""Words and sentences in Chinese, Japanese, Thai and right-to-left scripts."""

import copy
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ConfusionNetwork
from s2tt._base.text.columns import clusters, columns
from s2tt._base.text.sentences import sentences_of
from s2tt._base.text.words import join_words, split_words
from s2tt_plugins.segmenters.sentence import SentenceOptions, SentenceSegmenter


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("我用iPhone 15拍了3张。", "我|用|iPhone|15|拍|了|3|张。"),
        ("我用 iPhone 拍照", "我|用|iPhone|拍|照"),
        ("彼は「はい」と。OK。Next", "彼|は|「は|い」|と。|OK。|Next"),
        ("约$3.5或３．５元", "约|$3.5|或|３．５|元"),
        ("𠮷野家", "𠮷|野|家"),
        ("ไปทำ น้ำแข็ง 2 แก้ว", "ไป|ทำ|น้ำ|แข็|ง|2|แก้|ว"),
        ("ខ្មែរ", "ខ្មែ|រ"),
        ("من می\u200cروم.", "من|می\u200cروم."),
        ("We thank 田中 today.", "We|thank|田|中|today."),
    ],
)
def test_words_give_their_text_back(text, words):
    found = split_words(text)
    assert found == words.split("|") == json.loads(json.dumps(found))
    assert join_words(found) == join_words(copy.deepcopy(found)) == text
    assert ConfusionNetwork.from_words(found).best.text == text


@given(st.text("aB1 船がっ。「」,“เกา้ำم\u200c"))
def test_no_space_is_added_or_lost(text):
    assert join_words(split_words(text)) == " ".join(text.split())


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        (["好。", "iPhone很贵。"], "好。iPhone很贵。"),
        (["有", "3", "个"], "有3个"),
        (["สวัสดีครับ", "ขอบคุณ"], "สวัสดีครับ ขอบคุณ"),
        (["เ", "ก", "า", "ะ"], "เกาะ"),
        (["thank", "田", "中"], "thank 田中"),
    ],
)
def test_parts_of_different_texts_are_spaced_by_their_script(parts, text):
    assert join_words(parts) == text


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("zh", "你好吗？|很好！|（真的。）|macbook很贵。"),
        ("ja", "「行こう。」と言った。|「はい。」|彼も来た。"),
        ("ar", "هل وصلت؟ |نعم."),
        ("ur", "وہ آیا۔ |ہم گئے۔"),
        ("th", "ฉันมาแล้ว เขาไปแล้ว"),
    ],
)
def test_sentence_ends(language, text):
    assert sentences_of(text.replace("|", ""), language) == [s.strip() for s in text.split("|")]


def test_columns_and_clusters():
    assert [columns(text) for text in ("船a", "ที่", "ｱ", "می\u200cر")] == [3, 1, 1, 3]
    assert clusters("เก้าe\u0301🇹🇭🇯🇵") == ["เก้า", "e\u0301", "🇹🇭", "🇯🇵"]


def test_long_thai_is_cut_at_a_space():
    first, second = "มนุษย์สามารถปรับตัวให้เข้ากับสิ่งแวดล้อมได้", "คุณจะทำอะไรหลังจากที่คุณผ่านคุณสมบัติ"
    words = split_words(f"{first} {second}{second}")
    network = ConfusionNetwork.from_words(words)
    assert not SentenceSegmenter(SentenceOptions()).boundaries(network, "th")
    cuts = SentenceSegmenter(SentenceOptions(max_words=30)).boundaries(network, "th")
    assert cuts == [len(split_words(first))]


def test_a_long_sentence_is_not_cut_inside_a_word():
    words = split_words("山田さんは来月アメリカンフットボールの試合を見に行きます。")
    segmenter = SentenceSegmenter(SentenceOptions(max_words=12))
    (cut,) = segmenter.boundaries(ConfusionNetwork.from_words(words), "ja")
    assert join_words(words[:cut]).endswith(("来月", "ボールの"))
