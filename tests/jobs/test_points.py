from support import stock


def test_a_geocentric_result_with_no_height_warns(magna):
    command = ["transform", "--from", "magna", "--to", "magna/xyz", -74, 4]
    assert "no height" in magna(*command).err and "Warning" not in magna(*command, 2600).err


def test_letters_and_names_in_typed_points(magna):
    expected = "%.4f %.4f" % stock(4686, 9377)(-74.5, 4.5)  # noqa: UP031
    lines = b"E1 -74.5 4.5\n4d30N 74d30W\n-74.5;4.5;La Loma\nGPS 2\t4.5N\t74.5W\n"
    done = magna("transform", "--from", "magna", "--to", 9377, stdin=lines)
    assert done.out.splitlines() == [f"E1 {expected}", expected, f"La Loma {expected}", f"GPS 2 {expected}"]
