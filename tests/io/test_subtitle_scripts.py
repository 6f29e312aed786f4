"""Lines and cues in Chinese, Japanese, Thai and right-to-left scripts."""

import io
from dataclasses import replace

import av
import pytest

from s2tt._base.text.columns import columns
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.embedding import write_copy
from s2tt._io.subtitles.formats import WRITERS
from s2tt._io.subtitles.reading import read_cues, read_subtitles
from s2tt._io.subtitles.tracks import Track
from s2tt._io.subtitles.writer import Heading
from s2tt._modes.subtitles import translate_cues
from tests.apps.test_embed import CUE, film
from tests.io.test_subtitles import cues, written
from tests.support.command import s2tt
from tests.support.segments import segment
from tests.support.subtitles import EchoPipeline

ZH = "特里普与一些耶鲁大学的富有同学投资了一间名为殖民空运的航空公司。"
JA = "生まれて間もない子猫が一匹、家に紛れ込んできた。"
TH = "มนุษย์สามารถปรับตัวให้เข้ากับสิ่งแวดล้อมได้มากสุด"
AR = "iPhone وصل إلى New York في 2024!"


def said(text, language, seconds=5, **more):
    return replace(segment(text, 0, seconds, **more), target_language=language)


def echoed(path, format_name="srt", language="en"):
    subtitles, file = read_subtitles(path), io.StringIO()
    heading = Heading(path.name, language, language, keeps_times=True, script=subtitles.script)
    writer = WRITERS[format_name](file, OutputSettings(), heading)
    for each in translate_cues(EchoPipeline(language), subtitles.cues, path.name, [language]):
        writer.add(each)
    writer.finish()
    return file.getvalue()


def lines(text, language, **settings):
    shown = cues(written("srt", [said(text, language)], **settings))
    return [line for _, _, cue in shown for line in cue]


@pytest.mark.parametrize(
    ("language", "text", "limit", "words"),
    [
        ("zh", ZH, 32, "特里普 耶鲁 大学 富有 同学 投资 殖民 空运 航空 公司。"),
        ("zh-Hant", "我們今天下午要去學校宿舍附近的圖書館借幾本書。", 32, "學校 宿舍 附近 圖書館"),
        ("ja", JA, 32, "生まれて 子猫が 一匹、 紛れ込んで"),
        ("th", TH, 35, "มนุษย์ สามารถ ปรับ ให้ เข้า กับ แวดล้อม ได้"),
    ],
)
def test_lines_are_short_and_keep_words_whole(language, text, limit, words):
    shown = lines(text, language)
    assert "".join(shown) == text
    assert len(shown) > 1
    assert max(map(columns, shown)) <= limit
    assert [word for word in words.split() if word not in "\n".join(shown)] == []


@pytest.mark.parametrize("length", range(10, 17))
@pytest.mark.parametrize("bilingual", [False, True])
def test_kinsoku(length, bilingual):
    text = "彼は「ちょっとコーヒーショップへ」と言って、（ニュースを）チェックしちゃった。"
    for line in lines(text, "ja", line_length=length, bilingual=bilingual):
        assert line[0] not in "、。」）ーょっョッュェゃ"
        assert line[-1] not in "「（"
        assert columns(line) <= 2 * length


def test_the_users_limits_count_characters():
    assert lines(JA, "ja", line_length=24) == [JA]
    ((start, end, _),) = cues(written("srt", [said("船" * 12, "zh", 1)], reading_speed=4))
    assert end - start == 3000


@pytest.mark.parametrize(("language", "milliseconds"), [("zh", 1556), ("ja", 2000)])
def test_reading_speed(language, milliseconds):
    ((start, end, _),) = cues(written("srt", [said("船" * 14, language, 1)]))
    assert end - start == milliseconds


def test_each_language_of_a_bilingual_cue_has_its_own_limit():
    source = "The ship left the harbour in the morning."
    both = said("船一早就离开了港口。", "zh", source=source)
    assert cues(written("srt", [both], bilingual=True))[0][2] == [source, "船一早就离开了港口。"]


@pytest.mark.parametrize(
    ("language", "text"),
    [("zh", "我用iPhone 15拍了 3 张。"), ("th", "สวัสดีครับ ฉันมี 2 แก้ว"), ("ja", "OKです。Yes")],
)
def test_subtitles_keep_their_spaces(tmp_path, language, text):
    (tmp_path / "in.srt").write_text(f"1\n00:00:01,000 --> 00:00:04,000\n{text}\n", "utf-8")
    assert cues(echoed(tmp_path / "in.srt", language=language))[0][2] == [text]


@pytest.mark.parametrize("format_name", ["srt", "vtt", "ass"])
@pytest.mark.parametrize("language", ["ar", "he", "fa", "ur"])
def test_direction_marks_do_not_accumulate(tmp_path, format_name, language):
    text = written(format_name, [said(AR, language)])
    assert f"\u202b{AR}\u202c\n" in text
    path = tmp_path / f"in.{format_name}"
    path.write_text(text, "utf-8")
    assert read_cues(path)[0].lines == (AR,)
    assert echoed(path, format_name, language) == text


def test_only_the_right_to_left_line_is_marked():
    assert lines("שלום!", "he", bilingual=True) == ["Some words.", "\u202bשלום!\u202c"]


def test_signs_stay_with_their_words():
    assert lines("- למד C++ ב -5.", "he") == ["\u202b- למד C++\u200e ב \u200e-5.\u202c"]


def test_italics_do_not_reorder_an_ass_line(tmp_path):
    text = written("ass", [said(AR, "ar", doubtful=["إلى"])], mark_doubts=True)
    assert ",{\\fe-1}\u202biPhone" in text
    (tmp_path / "in.ass").write_text(text, "utf-8")
    assert echoed(tmp_path / "in.ass", "ass", "ar") == text


def test_a_doubt_puts_all_of_a_subrip_line_in_italics():
    text = written("srt", [said(AR, "ar", doubtful=["إلى"])], mark_doubts=True)
    assert cues(text)[0][2] == [f"<i>\u202b{AR}\u202c</i>"]


def test_a_variant_names_its_file_and_page(tmp_path):
    (tmp_path / "in.srt").write_text(CUE.replace("Été", "這是書。"), "utf-8")
    flags = "--from=zh-TW", "--to=zh-TW", "--format=html", "--output-dir", tmp_path / "out"
    s2tt("translate", tmp_path / "in.srt", *flags)
    assert 'lang="zh-Hant"' in (tmp_path / "out" / "in.zh-Hant.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("suffix", "language", "code"),
    [("mov", "zh-Hant", "chi"), ("mp4", "pt-BR", "por"), ("mkv", "sr-Latn", "srp")],
)
def test_a_variant_is_embedded_under_its_language(tmp_path, suffix, language, code):
    copy = tmp_path / f"copy.{suffix}"
    write_copy(film(tmp_path / f"film.{suffix}"), copy, [Track(language, "srt", CUE)])
    with av.open(copy) as file:
        assert file.streams.subtitles[0].metadata["language"] == code
