"""The rival: plants stated as models for OR-Tools CP-SAT, and its solutions as schedules."""
