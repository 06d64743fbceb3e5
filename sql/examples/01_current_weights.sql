-- What does the latest month show of our priorities? Miles are empty where the data shows none.
SELECT month, region, weights_region, basis, unevenness, traded_share, leftovers, equity_miles_min, equity_miles_max,
       effectiveness_miles_min, effectiveness_miles_max, w_equity_min, w_equity_max, poor_fit
FROM current_state
