"""The lecture screen: prepared scenes, the page that plays them, and a gif for slides."""
