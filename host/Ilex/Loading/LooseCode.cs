using System.Reflection;
using System.Reflection.Metadata;
using System.Text.Json;

namespace Ilex;

/// <summary>Compiled classes and methods that no assembly holds yet. src/link/loose-code.ts is the other side.</summary>
internal sealed class LooseCode(JsonElement json)
{
    public LooseClass[] Classes { get; } = json.List("classes", each => new LooseClass(each));

    /// <summary>The token of each tree's method.</summary>
    public int[] Roots { get; } = json.List("roots", each => each.GetInt32());

    public JsonElement[] Operands { get; } = json.List("operands", each => each);
}

internal sealed class LooseClass(JsonElement json)
{
    /// <summary>If so, <see cref="VariableList"/> stands for it, and it has nothing else.</summary>
    public bool IsVariableList { get; } = json.Flag("isVariableList");

    /// <summary>If so, it needs no constructor, which is slow to define.</summary>
    public bool IsStatic { get; } = json.Flag("isStatic");

    public bool IsStruct { get; } = json.Flag("isStruct");

    /// <summary>Only a state machine has any.</summary>
    public int[] Interfaces { get; } = json.List("interfaces", each => each.GetInt32());

    public (int Body, int Declaration)[] Overrides { get; } =
        json.List("overrides", each => (each[0].GetInt32(), each[1].GetInt32()));

    public string Name => json.Text("name");

    public LooseField[] Fields { get; } =
        json.List("fields", each => new LooseField(
            each.Text("name"),
            (FieldAttributes)each.Integer("flags"),
            each.Integer("type")
        ));

    public LooseMethod[] Methods { get; } = json.List("methods", each => new LooseMethod(each));
}

internal sealed record LooseField(string Name, FieldAttributes Attributes, int Type);

/// <summary>Its types are tokens.</summary>
internal sealed class LooseMethod
{
    public unsafe LooseMethod(JsonElement json)
    {
        Name = json.Text("name");
        Attributes = (MethodAttributes)json.Integer("flags");
        ImplAttributes = (MethodImplAttributes)json.Integer("implFlags");
        ReturnType = json.Integer("returns");
        ParameterTypes = json.List("parameters", each => each.GetInt32());
        var bytes = Convert.FromHexString(json.Text("body"));
        fixed (byte* start = bytes)
        {
            var body = MethodBodyBlock.Create(new BlobReader(start, bytes.Length));
            (Code, MaxStack, Regions) = (body.GetILBytes()!, body.MaxStack, [.. body.ExceptionRegions]);
            Locals = body.LocalSignature.IsNil
                ? 0
                : System.Reflection.Metadata.Ecma335.MetadataTokens.GetToken(body.LocalSignature);
        }
    }

    public string Name { get; }

    public MethodAttributes Attributes { get; }

    public MethodImplAttributes ImplAttributes { get; }

    public int ReturnType { get; }

    public int[] ParameterTypes { get; }

    public byte[] Code { get; }

    public int MaxStack { get; }

    /// <summary>The token of the list of its locals; 0 if it has none.</summary>
    public int Locals { get; }

    /// <summary>Inner ones come before outer ones.</summary>
    public ExceptionRegion[] Regions { get; }
}
