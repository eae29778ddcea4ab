namespace Geostat.Exporters;

/// <summary>The tables and triggers that the GeoPackage standard prescribes.</summary>
internal static class GeoPackageSchema
{
    public const string CoreTables = """
        CREATE TABLE gpkg_spatial_ref_sys (
            srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
            organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
        CREATE TABLE gpkg_contents (
            table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
            last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
            min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
        CREATE TABLE gpkg_geometry_columns (
            table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
            srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
        CREATE TABLE gpkg_extensions (
            table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
            UNIQUE (table_name, column_name, extension_name));
        """;

    /// <summary>The triggers that keep the index right when a GIS edits the layer. They call functions that only a GIS supplies, so they come last.</summary>
    public static string IndexTriggers(string layer)
    {
        const string Present = "(NEW.geom NOT NULL AND NOT ST_IsEmpty(NEW.geom))";
        const string Absent = "(NEW.geom IS NULL OR ST_IsEmpty(NEW.geom))";
        string index = $"rtree_{layer}_geom";
        string add = $"INSERT OR REPLACE INTO \"{index}\" VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom));";
        string remove = $"DELETE FROM \"{index}\" WHERE id = OLD.fid;";
        string Trigger(string name, string change, string condition, string body) =>
            $"CREATE TRIGGER \"{index}_{name}\" AFTER {change} ON \"{layer}\" WHEN {condition} BEGIN {body} END;";
        return Trigger("insert", "INSERT", Present, add)
            + Trigger("update1", "UPDATE OF geom", $"OLD.fid = NEW.fid AND {Present}", add)
            + Trigger("update2", "UPDATE OF geom", $"OLD.fid = NEW.fid AND {Absent}", remove)
            + Trigger("update3", "UPDATE", $"OLD.fid != NEW.fid AND {Present}", remove + add)
            + Trigger("update4", "UPDATE", $"OLD.fid != NEW.fid AND {Absent}", $"DELETE FROM \"{index}\" WHERE id IN (OLD.fid, NEW.fid);")
            + Trigger("delete", "DELETE", "OLD.geom NOT NULL", remove);
    }
}
