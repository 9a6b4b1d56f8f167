"""What given sites would have cost and carried in each scenario, such as each month of a history."""
