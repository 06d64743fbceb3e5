-- Notes a destination. A mail recipient has been known for as long as its URL has.
INSERT INTO work.destinations BY NAME
SELECT $destination AS destination, coalesce(min(known_since), $now) AS known_since
FROM work.destinations WHERE destination = $url
