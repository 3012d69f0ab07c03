from deliveries.worker.exclusive import on_one_thread


def test_calls_during_a_run_return_at_once_and_the_latest_is_made_afterwards():
    seen = []

    @on_one_thread
    def task(place):
        if place == "first":
            task("second")
            task("third")
        seen.append(place)

    task("first")
    assert seen == ["first", "third"]
