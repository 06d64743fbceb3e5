-- Notes which months the database `old` had analysed, so that an unreadable file does not hold them back now.
INSERT INTO work.conclusions BY NAME SELECT month, 'region' AS figure, region AS value FROM old.elicited_weights
