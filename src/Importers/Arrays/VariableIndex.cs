namespace Geostat.Importers;

/// <summary>Finds the variables that attributes name, by the rules of scope of CF section 2.7.</summary>
internal sealed class VariableIndex
{
    private readonly Dictionary<string, int> _byPath = [];
    private readonly List<ArrayVariable> _variables;

    public VariableIndex(List<ArrayVariable> variables)
    {
        _variables = variables;
        for (int index = 0; index < variables.Count; index++)
        {
            _byPath.TryAdd(variables[index].Path, index);
        }
    }

    /// <summary>The variable of this name in the same group.</summary>
    public ArrayVariable? Beside(ArrayVariable variable, string name) =>
        _byPath.TryGetValue(variable.Group + name, out int index) ? _variables[index] : null;

    /// <summary>The indices of the variables that an attribute lists.</summary>
    public int[] Listed(ArrayVariable variable, string attribute) => variable.Text(attribute) is { } names
        ? [.. names.Split([' ', ',', ':'], StringSplitOptions.RemoveEmptyEntries).Select(name => Resolve(variable, name))
            .Where(index => index >= 0)]
        : [];

    /// <summary>
    /// A path is followed from the root or from the variable's group. A bare name is sought in that group and then in those around it.
    /// </summary>
    public int Resolve(ArrayVariable variable, string name)
    {
        List<string> groups = name.StartsWith('/') ? [] : [.. variable.Group.Split('/', StringSplitOptions.RemoveEmptyEntries)];
        List<string> steps = [.. name.Split('/', StringSplitOptions.RemoveEmptyEntries).Where(step => step != ".")];
        while (steps is ["..", ..] && groups.Count > 0)
        {
            steps.RemoveAt(0);
            groups.RemoveAt(groups.Count - 1);
        }

        for (int depth = groups.Count; depth >= 0; depth--)
        {
            if (_byPath.TryGetValue(string.Join('/', groups.Take(depth).Concat(steps)), out int index))
            {
                return index;
            }
        }

        return -1;
    }
}
