-- Each month's state, with the short name of its own reason.
SELECT month_status.*, cause FROM month_status LEFT JOIN work.verdicts USING (month) ORDER BY month
