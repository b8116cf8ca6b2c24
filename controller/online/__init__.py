"""The controller at work: following a plant, and deciding when to revise its plan."""
