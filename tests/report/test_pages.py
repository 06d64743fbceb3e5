"""The templates' own filters."""

from dagster_project.report.pages import _with_code


def test_a_command_is_set_as_code_and_all_else_stays_text():
    assert _with_code("<b> & `init <x>`.") == "&lt;b&gt; &amp; <code>init &lt;x&gt;</code>."
