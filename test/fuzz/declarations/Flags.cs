using System.Reflection;
using System.Text.Json.Nodes;

/// <summary>What Ilex's options mean, in Reflection.Emit's flags.</summary>
internal static class Flags
{
    private static readonly Dictionary<string, string> Names = new()
    {
        ["internal"] = "Assembly",
        ["protected"] = "Family",
        ["protected internal"] = "FamORAssem",
        ["private protected"] = "FamANDAssem",
        ["private scope"] = "PrivateScope",
        ["readonly"] = "InitOnly",
        ["referenceType"] = "ReferenceTypeConstraint",
        ["valueType"] = "NotNullableValueTypeConstraint, DefaultConstructorConstraint",
        ["defaultConstructor"] = "DefaultConstructorConstraint",
        ["allowsRefStruct"] = "AllowByRefLike",
        ["in"] = "Contravariant",
        ["out"] = "Covariant",
        ["class"] = "Class",
        ["struct"] = "SequentialLayout, Sealed",
        ["interface"] = "Interface, Abstract",
        ["enum"] = "Sealed",
    };

    public static TypeAttributes OfType(JsonNode json)
    {
        var access = (string)json["options"]!["access"]!;
        var visibility =
            json["outer"] is not null ? $"Nested{NameOf(access)}"
            : access == "public" ? "Public"
            : "NotPublic";
        return Parse<TypeAttributes>([visibility, (string)json["kind"]!, .. Words(json).Where(word => word != access)]);
    }

    public static FieldAttributes OfField(JsonNode json) =>
        Parse<FieldAttributes>(Words(json)) | (json["constant"] is null ? 0 : FieldAttributes.Literal);

    public static MethodAttributes OfMethod(JsonNode json) => Parse<MethodAttributes>(["HideBySig", .. Words(json)]);

    public static GenericParameterAttributes OfGenericParameter(JsonNode json) =>
        Parse<GenericParameterAttributes>(["None", .. Words(json)]);

    /// <summary>The names of the options that are true, and the values of those that are text.</summary>
    private static IEnumerable<string> Words(JsonNode json) =>
        json["options"]!
            .AsObject()
            .Where(option => option.Value!.ToString() != "false")
            .Select(option => option.Value!.ToString() == "true" ? option.Key : (string)option.Value!);

    private static string NameOf(string word) => Names.GetValueOrDefault(word, word);

    private static T Parse<T>(IEnumerable<string> words)
        where T : struct, Enum => Enum.Parse<T>(string.Join(",", words.Select(NameOf)), ignoreCase: true);
}
