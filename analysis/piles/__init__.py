"""Settlement of piled ground: Boussinesq for the soil, Mindlin and Geddes for the piles."""
