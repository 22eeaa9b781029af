"""The pages that tell the story of an atlas."""
