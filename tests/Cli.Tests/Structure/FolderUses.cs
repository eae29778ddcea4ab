using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Text.RegularExpressions;

namespace Geostat.Cli.Tests;

/// <summary>Which folders of a project use which others.</summary>
internal sealed partial class FolderUses
{
    private readonly Assembly _assembly;
    private readonly Dictionary<string, string> _folderOfType = [];
    private readonly Dictionary<int, string> _folderOfMethod = [];

    public FolderUses(string project)
    {
        _assembly = CompiledCode.Load(project);
        string root = Path.Combine(TestData.Root, "src", project);

        // A partial type's home is the file of its own name. Its other parts hold only methods, which count where they are written.
        foreach (string file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .OrderBy(file => Path.GetFileName(file).Count('.')))
        {
            foreach (Match match in Declaration().Matches(File.ReadAllText(file)))
            {
                _folderOfType.TryAdd(match.Groups[1].Value, Folder(root, file));
            }
        }

        using var symbols = MetadataReaderProvider.FromPortablePdbStream(File.OpenRead(Path.ChangeExtension(_assembly.Location, ".pdb")));
        MetadataReader reader = symbols.GetMetadataReader();
        foreach (MethodDebugInformationHandle handle in reader.MethodDebugInformation)
        {
            if (reader.GetMethodDebugInformation(handle).Document is { IsNil: false } document
                && reader.GetString(reader.GetDocument(document).Name) is { } file && file.StartsWith(root, StringComparison.Ordinal))
            {
                _folderOfMethod[MetadataTokens.GetToken(handle.ToDefinitionHandle())] = Folder(root, file);
            }
        }

        Array.ForEach(_assembly.GetTypes(), AddUsesOf);
    }

    /// <summary>For each folder and each other folder that it uses, an example.</summary>
    public Dictionary<(string From, string To), string> Uses { get; } = [];

    /// <summary>The uses that lie on a cycle.</summary>
    public static IEnumerable<(string From, string To)> OnCycles(IEnumerable<(string From, string To)> uses)
    {
        HashSet<(string From, string To)> reaches = [.. uses];
        foreach (string through in uses.Select(use => use.To).Distinct())
        {
            reaches.UnionWith([.. reaches.Where(first => first.To == through)
                .Join(reaches, _ => through, then => then.From, (first, then) => (first.From, then.To))]);
        }

        return uses.Where(use => reaches.Contains((use.To, use.From)));
    }

    private static string Folder(string root, string file) =>
        Path.GetRelativePath(root, file).Split(Path.DirectorySeparatorChar) is [string first, _, ..] ? first : "(root)";

    private static Type Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    [GeneratedRegex(@"^(?:\w+ )*(?:class|struct|interface|enum|record|delegate \S+) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    private void AddUsesOf(Type type)
    {
        // The compiler's own types hold the variables of lambdas, which belong to the methods that use them.
        if (!type.Name.StartsWith('<'))
        {
            IEnumerable<Type> fields = type.GetFields(CompiledCode.Declared).Select(field => field.FieldType);
            Add(FolderOf(type), type, [type.BaseType ?? typeof(object), .. type.GetInterfaces(), .. fields]);
        }

        foreach (MethodBase method in CompiledCode.Methods(type)
            .Where(method => !type.Name.StartsWith('<') || _folderOfMethod.ContainsKey(method.MetadataToken)))
        {
            IEnumerable<Type> signature = method.GetParameters().Select(one => one.ParameterType).Append(
                (method as MethodInfo)?.ReturnType ?? type);
            Add(FolderOf(method), type, [.. signature, .. CompiledCode.Operands(method).OfType<MemberInfo>()]);
        }
    }

    private void Add(string? from, Type user, IEnumerable<MemberInfo> used)
    {
        foreach (MemberInfo member in used)
        {
            if (from is not null && FolderOf(member) is { } to && to != from)
            {
                Uses.TryAdd((from, to), $"{Outermost(user).Name} uses {member.DeclaringType?.Name} {member.Name}");
            }

            if (member is Type type)
            {
                Add(from, user, type.HasElementType ? [type.GetElementType()!] : type.GenericTypeArguments);
            }
        }
    }

    private string? FolderOf(MemberInfo member) => member switch
    {
        _ when member.Module.Assembly != _assembly => null,
        Type { HasElementType: true } or Type { IsGenericParameter: true } => null,
        Type type => _folderOfType.GetValueOrDefault(Outermost(type).Name.Split('`')[0]),
        _ => _folderOfMethod.GetValueOrDefault(member.MetadataToken) ?? FolderOf(member.DeclaringType!),
    };
}
