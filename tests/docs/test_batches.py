from tests.support import manual
from webhooks.endpoints import batches

PAGE = "how-to/send-in-batches.md"


def test_the_example_turns_batches_on(api):
    [example] = manual.blocks(PAGE, "sh")
    [endpoint] = manual.call_with(api, example)
    assert batches.Batch(**endpoint["batch"]) == batches.Batch(max_wait_seconds=5)
