"""ModelJSON: the open format that flowsim keeps its models in."""
