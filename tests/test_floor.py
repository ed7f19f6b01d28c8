from benchmarks.floor import KINDS, committed, falls


def test_a_fall_of_more_than_two_hundredths_fails():
    floor = committed()
    lower = {
        name: {"f05": own["f05"] - 0.02, "err": own["err"] - 0.021 * (name == KINDS[1])} for name, own in floor.items()
    }
    assert (tuple(floor), falls(floor, floor)) == (KINDS, [])
    assert [fall.split(" fell")[0] for fall in falls(lower, floor)] == [f"{KINDS[1]}: err"]
