# A Neo4j for development: docker compose -f docker/compose.yaml up --wait
name: holon

services:
  neo4j:
    image: neo4j:${NEO4J_VERSION:-5.26.30}
    ports:
      - 127.0.0.1:7687:7687 # Bolt
      - 127.0.0.1:7474:7474 # Neo4j Browser
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:-holon-password}
      # These call out. 5.26 does not know the fleet settings, hence the lax validation.
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_server_fleet__discovery_enabled: "false"
      NEO4J_server_config_strict__validation_enabled: "false"
    volumes:
      - data:/data
    healthcheck:
      test: [CMD-SHELL, "wget --quiet --spider http://localhost:7474"]
      interval: 2s
      retries: 60

volumes:
  data:
