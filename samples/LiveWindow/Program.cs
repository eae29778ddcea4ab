// Shows the mean and sd of simulated sensors that you can drag. With a file's name, it adds the best site and saves a screenshot.
using System.Numerics;
using LiveWindow;
using Raylib_cs;

const int Side = SensorField.Side, Zoom = 2, Panel = Side * Zoom, Top = 32, Count = 40;
using var field = new SensorField(Count);
Raylib.SetTraceLogLevel(TraceLogLevel.Warning);
Raylib.InitWindow(2 * Panel, Panel + (2 * Top), "Geostat");
Raylib.SetTargetFPS(60);
Texture2D[] textures = [Blank(), Blank()];
var pixels = new Color[Side * Side];
int held = -1;

for (int frame = 0; !Raylib.WindowShouldClose(); frame++)
{
    Vector2 mouse = Vector2.Max(Raylib.GetMousePosition(), Vector2.Zero);
    (double X, double Y) at = (mouse.X % Panel / Zoom, Math.Clamp(Side - ((mouse.Y - Top) / Zoom), 0, Side));
    held = Raylib.IsMouseButtonPressed(MouseButton.Left) ? Near(at) : Raylib.IsMouseButtonDown(MouseButton.Left) ? held : -1;
    if (held >= 0)
    {
        field.Move(held, at);
    }
    else if (Raylib.IsMouseButtonPressed(MouseButton.Left))
    {
        field.Add(at);
    }
    else if (Raylib.IsMouseButtonPressed(MouseButton.Right) && Near(at) is >= 0 and int sensor && field.Sensors.Count > 1)
    {
        field.Remove(sensor);
    }

    if (Raylib.IsKeyPressed(KeyboardKey.N) || (args.Length > 0 && frame == 10))
    {
        field.AddBest();
    }

    field.Advance(Raylib.GetFrameTime());
    Raylib.BeginDrawing();
    Raylib.ClearBackground(Color.RayWhite);
    Draw(0, "Mean, from -2 (blue) to 2 (red)", field.Mean, -2, 2, [Color.DarkBlue, Color.RayWhite, Color.Maroon]);
    Draw(1, "Sd, from 0 (white) to 1 (black)", field.Sd, 0, 1, [Color.White, Color.Violet, Color.Black]);
    (double mean, double sd, double slopeX, double slopeY) = field.Probe(at);
    Raylib.DrawLineEx(mouse, mouse + (1000 * new Vector2((float)slopeX, (float)-slopeY)), 2, Color.Orange);
    Raylib.DrawText("Drag a sensor. Click: add. Right click: remove. N: best next site.", 8, Top + Panel + 6, 20, Color.DarkGray);
    Raylib.DrawText($"Here: {mean:F2}, sd {sd:F2}", (2 * Panel) - 220, Top + Panel + 6, 20, Color.Black);
    Raylib.EndDrawing();
    if (args is [string file] && frame >= 30 && field.Sensors.Count > Count)
    {
        Raylib.ExportImage(Raylib.LoadImageFromScreen(), file);
        break;
    }
}

Raylib.CloseWindow();

static Texture2D Blank() => Raylib.LoadTextureFromImage(Raylib.GenImageColor(Side, Side, Color.Blank));

int Near((double X, double Y) at) => field.Sensors.FindLastIndex(sensor => double.Hypot(sensor.X - at.X, sensor.Y - at.Y) < 5);

void Draw(int panel, string title, float[] values, float low, float high, ReadOnlySpan<Color> ramp)
{
    for (int cell = 0; cell < values.Length; cell++)
    {
        // An sd that is not known yet is NaN, and gets the last colour.
        float place = 2 * float.MaxNumber(0, float.MinNumber(0.999f, (values[cell] - low) / (high - low)));
        pixels[cell] = Raylib.ColorLerp(ramp[(int)place], ramp[(int)place + 1], place % 1);
    }

    Raylib.UpdateTexture(textures[panel], pixels);
    Raylib.DrawTextureEx(textures[panel], new Vector2(panel * Panel, Top), 0, Zoom, Color.White);
    Raylib.DrawText(title, (panel * Panel) + 8, 6, 20, Color.Black);
    foreach ((double x, double y) in field.Sensors)
    {
        var centre = new Vector2((float)((panel * Panel) + (Zoom * x)), (float)(Top + (Zoom * (Side - y))));
        Raylib.DrawCircleV(centre, 5, Color.Black);
        Raylib.DrawCircleV(centre, 3, Color.Gold);
    }
}
