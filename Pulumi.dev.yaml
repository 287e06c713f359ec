# Then: pulumi config set gcp:project YOUR_PROJECT. docs/configuration.md lists every key.
config:
  gcp:region: us-central1
