"""The pages under the Schedule tab."""
