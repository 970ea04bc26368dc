"""What goes wrong between patient and monitor: `kinds` is the table, and `source.Faulty` lays them on."""
