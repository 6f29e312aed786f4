import pytest

from s2tt._base.text.sentences import sentences_of
from s2tt.toolkit import ends_sentence


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("en", "We found her DNA.|Call the police."),
        ("en", "we found her dna.|call the police.|is it late?|yes."),
        ("en", "WE FOUND HER DNA.|CALL MR. SMITH.|HE IS IN THE U.S. ARMY."),
        ("en", "Sam Hill Jr. Day is in March.|Ask Sam Hill Jr.|He knows."),
        ("en", "i am tired.|i want to go to bed.|do not wake dr. lee."),
        ("en", "I am tired.|i want to sleep.|goodbye."),
        ("en", "Bring fruit, e.g. Spanish figs, i.e. the best.|Pens, ink, etc. are here."),
        ("en", "We sell pens, ink, etc.|Prices are low."),
        ("en", "She lives at No. 5.|No.|I did not see her."),
        ("en", "The U.S. Senate met in the U.S.|It was late."),
        ("en", "We meet at 5 p.m. Monday or at 6 p.m.|Children are welcome."),
        ("en", "It is 5 mm.|Cut it.|Gen. Lee met J. R. Hill on Main St.|They had plan B.|We left."),
        ("en", "So do I.|Peter is 20.|Mary is 30."),
        ("en", '"Who?" he asked... and left.|(Nobody knew.)|Oh! what a day.'),
        ("de", "Am 3. Oktober kam z. B. Herr Dr. Maier.|Er ist 20.|Peter kam am 4.|Dann ging er."),
        ("de", "Im 19. Jahrhundert gab es Äpfel usw.|Birnen kamen ca. 1900."),
        ("fr", "M. Morrel et MM. Danglars sont là.|« Qui ? »|Personne."),
        ("ro", "Dna. Popescu a venit.|Bine."),
        ("ja", "船が出た。|港は静かだ。"),
    ],
)
def test_sentences(language, marked):
    assert sentences_of(marked.replace("|", " "), language) == marked.split("|")


def test_an_acronym_is_no_title():
    assert [ends_sentence(word) for word in ("DNA.", "Dna.", "MR.")] == [True, False, False]
