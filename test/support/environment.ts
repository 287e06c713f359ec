// Google's clients would otherwise probe for a metadata server.
process.env.METADATA_SERVER_DETECTION = "none";
