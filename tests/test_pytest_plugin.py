def test_a_test_that_leaves_failures_fails_and_the_next_starts_clean(pytester, monkeypatch):
    monkeypatch.delenv("DJANGO_SETTINGS_MODULE")
    pytester.makepyfile(
        test_suite="""
        from mindoff_validation import mo_validation_kit as kit

        def test_forgets():
            kit.ensure_equal(1, 2, is_aggregate=True)

        def test_next():
            assert kit.finalize(return_mode="list") == []

        def test_does_not_use_us(request):
            from django.conf import settings
            assert not settings.configured
            assert not any("mindoff" in name for name in request.fixturenames)
        """
    )
    result = pytester.runpytest_subprocess("--assert=plain")
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(['*test_suite.py", line 4, in test_forgets*'])


def test_a_subtest_leaves_the_tests_failures_alone(pytester, monkeypatch):
    monkeypatch.delenv("DJANGO_SETTINGS_MODULE")
    pytester.makepyfile(
        test_suite="""
        import unittest
        from mindoff_validation import mo_validation_kit as kit

        class Suite(unittest.TestCase):
            def gather(self):
                kit.ensure_equal(1, 2, is_aggregate=True)
                with self.subTest():
                    pass

            def test_finalizes(self):
                self.gather()
                assert kit.finalize(return_mode="list")

            def test_forgets(self):
                self.gather()
        """
    )
    result = pytester.runpytest_subprocess("--assert=plain")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["FAILED*test_forgets*"])
