-- Stores a month's working stock. $facilities and $pounds are lists in the same order.
UPDATE inventory SET working_lbs = ($pounds::DOUBLE[])[list_position($facilities, facility)] WHERE month = $month
