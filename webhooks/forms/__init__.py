"""Forms that the admin and the portal share. They translate; the rules are the models'."""
