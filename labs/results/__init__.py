"""From what the laboratory wrote to stored results, their verdicts and their wording."""
