"""What is made of distances and matchings: feature ids, colours, tracks, clusters, periods."""
