from threadpoolctl import ThreadpoolController

from xlva.pricing.threads import _blas_libraries, threads


def test_blas_has_one_thread_while_ours_run_and_then_has_its_own_back():
    def counts():
        return [x["num_threads"] for x in _blas_libraries().info()]

    with ThreadpoolController().limit(limits=2, user_api="blas"):
        before, first, second = counts(), threads(), threads()
        first.__enter__()
        second.__enter__()
        assert counts() == [1] * len(before)
        # As two callers may, the first to start is the first to finish.
        first.__exit__(None, None, None)
        second.__exit__(None, None, None)
        assert counts() == before
