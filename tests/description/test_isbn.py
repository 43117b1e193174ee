import random

from stdnum import isbn

from comarc_server.description.numbers import is_isbn, list_isbn_forms


def test_check_digits_are_those_of_stdnum():
    chance = random.Random(1)
    for _ in range(300):
        stem = chance.choice(["", "978", "979", "977"]) + f"{chance.randrange(10**9):09}"
        assert [is_isbn(stem + digit) for digit in "0123456789Xx"] == [
            isbn.is_valid(stem + digit) for digit in "0123456789Xx"
        ]
        assert len({isbn.to_isbn13(form) for form in list_isbn_forms(stem) if isbn.validate(form)}) == (
            not stem.startswith("977") or len(stem) == 9
        )
