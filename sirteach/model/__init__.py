"""What an outbreak is: the disease, the scenario, its flow table, and a trajectory."""
