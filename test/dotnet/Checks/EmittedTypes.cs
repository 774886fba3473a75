using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Ilex;
using static System.Linq.Expressions.Expression;
using static Check;

/// <summary>Types and methods that exist only in memory.</summary>
[Suite]
internal static class EmittedTypes
{
    private const MethodAttributes PublicStatic = MethodAttributes.Public | MethodAttributes.Static;

    // They all have one name.
    private static ModuleBuilder NewModule(AssemblyBuilderAccess access = AssemblyBuilderAccess.Run) =>
        AssemblyBuilder.DefineDynamicAssembly(new("Emitted"), access).DefineDynamicModule("Emitted");

    private static Type WithField(ModuleBuilder module, string name, Type fieldType, Type? parent = null)
    {
        var type = module.DefineType(name, TypeAttributes.NotPublic | TypeAttributes.Sealed, parent);
        type.DefineField("Value", fieldType, FieldAttributes.Private);
        return type.CreateType();
    }

    private static void EmitSum(ILGenerator il)
    {
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ret);
    }

    /// <summary>Sets the field of a captured object, and reads it from a list in a nested lambda.</summary>
    private static Expression RoundTrip(Type type, object value)
    {
        var (item, list) = (Variable(type), typeof(List<>).MakeGenericType(type));
        var each = Parameter(type);
        var read = Call(
            typeof(Enumerable),
            "Select",
            [type, value.GetType()],
            ListInit(New(list), item),
            Lambda(Block(each, Field(item, "Value")), each)
        );
        return Block(
            [item],
            Assign(item, New(type)),
            Assign(Field(item, "Value"), Constant(value)),
            Call(typeof(Enumerable), "ToArray", [value.GetType()], read)
        );
    }

    public static void TypesOfOneNameInAssembliesOfOneNameAreToldApart()
    {
        foreach (var access in new[] { AssemblyBuilderAccess.Run, AssemblyBuilderAccess.RunAndCollect })
        {
            var number = RoundTrip(WithField(NewModule(access), "Ghost", typeof(int)), 5);
            var text = RoundTrip(WithField(NewModule(access), "Ghost", typeof(string), typeof(ValueType)), "five");
            AgreesWithCompile(number, text, NewArrayInit(typeof(object), number, text));
        }
    }

    public static void AModuleCanGrowBetweenCompiles()
    {
        var module = NewModule();
        var later = module.DefineType("Later", TypeAttributes.Public);
        var first = module.DefineType("First", TypeAttributes.Public);
        first.DefineField("Next", later, FieldAttributes.Public);
        EmitSum(first.DefineMethod("Sum", PublicStatic, typeof(int), [typeof(int), typeof(int)]).GetILGenerator());
        var type = first.CreateType();
        AgreesWithCompile(Call(type.GetMethod("Sum")!, Constant(1), Constant(2)));
        later.DefineField("Number", typeof(int), FieldAttributes.Public);
        var created = later.CreateType();
        AgreesWithCompile(
            Field(Field(MemberInit(New(type), Bind(type.GetField("Next")!, New(created))), "Next"), "Number")
        );
        AgreesWithCompile(RoundTrip(WithField(module, "Last", typeof(long)), 7L));
    }

    public static void GenericAndNestedEmittedTypesWork()
    {
        var outer = NewModule().DefineType("Odd, Name[0]`1", TypeAttributes.Public);
        outer.DefineField("Value", outer.DefineGenericParameters("T")[0], FieldAttributes.Public);
        var nested = outer.DefineNestedType("Inner", TypeAttributes.NestedPrivate);
        nested.DefineField("Value", typeof(int[,]), FieldAttributes.Public);
        var identity = nested.DefineMethod("Identity", PublicStatic);
        var parameter = identity.DefineGenericParameters("U")[0];
        parameter.SetInterfaceConstraints(typeof(IComparable<>).MakeGenericType(parameter));
        identity.SetSignature(parameter, null, null, [parameter], null, null);
        identity.GetILGenerator().Emit(OpCodes.Ldarg_0);
        identity.GetILGenerator().Emit(OpCodes.Ret);
        var (generic, inner) = (outer.CreateType(), nested.CreateType());
        AgreesWithCompile(
            RoundTrip(generic.MakeGenericType(typeof(decimal)), 1.50m),
            Call(inner, "Identity", [typeof(string)], Constant("same")),
            Property(
                Assign(Field(New(inner), "Value"), NewArrayBounds(typeof(int), Constant(2), Constant(3))),
                "Length"
            ),
            Property(Constant(generic.MakeGenericType(inner), typeof(Type)), "Name")
        );
    }

    public static void AnEnumOfCharactersWorks()
    {
        var builder = NewModule().DefineEnum("Letter", TypeAttributes.Public, typeof(char));
        builder.DefineLiteral("Seven", '7');
        var type = builder.CreateType();
        foreach (var letter in "a7\ud800")
        {
            var constant = Constant(Enum.ToObject(type, letter));
            AgreesWithCompile(
                Convert(constant, typeof(int)),
                Equal(constant, Field(null, type, "Seven")),
                Convert(Constant(constant.Value, typeof(Nullable<>).MakeGenericType(type)), typeof(int))
            );
        }
    }

    public static void MethodsThatBelongToNoTypeAreCalled()
    {
        var dynamic = new DynamicMethod("Sum", typeof(int), [typeof(int), typeof(int)]);
        EmitSum(dynamic.GetILGenerator());
        var module = NewModule();
        EmitSum(
            module.DefineGlobalMethod("Sum", PublicStatic, typeof(int), [typeof(int), typeof(int)]).GetILGenerator()
        );
        module.CreateGlobalFunctions();
        var x = Parameter(typeof(int));
        foreach (var sum in new[] { dynamic, module.GetMethod("Sum")! })
        {
            var nested = Lambda(Call(sum, x, x), x);
            Check.Equal(5, Compiler.Compile(Lambda<Func<int>>(Call(sum, Constant(2), Constant(3))))());
            Check.Equal(5, Compiler.Compile(Lambda<Func<int>>(Multiply(Constant(2), Constant(3), sum)))());
            Check.Equal(8, Compiler.Compile(Lambda<Func<Func<int, int>>>(nested))()(4));
        }
    }

    public static void CodeCanCallWhatWasCompiledBefore()
    {
        var earlier = Compiler.Compile<Func<int, int>>(x => x * 3);
        var target = Constant(earlier.Target, earlier.Method.GetParameters()[0].ParameterType);
        Check.Equal(12, Compiler.Compile(Lambda<Func<int>>(Call(earlier.Method, target, Constant(4))))());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference UseCollectibleType()
    {
        var type = WithField(NewModule(AssemblyBuilderAccess.RunAndCollect), "Brief", typeof(int), typeof(ValueType));
        Check.Equal(new[] { 1 }, Compiler.Compile(Lambda(RoundTrip(type, 1))).DynamicInvoke());
        return new WeakReference(type.Assembly);
    }

    public static void ACollectibleTypeIsStillFreed() => That(IsFreed(UseCollectibleType()));

    public static void TheCompilerForgetsOldTypesAndReadsThemAgain()
    {
        var first = WithField(NewModule(), "Ghost", typeof(int));
        for (var round = 0; round < 300; round++)
        {
            var (type, value) =
                round % 100 == 0
                    ? (first, round)
                    : (WithField(NewModule(AssemblyBuilderAccess.RunAndCollect), "Ghost", typeof(int)), round);
            Check.Equal(
                value,
                Compiler.Compile(Lambda<Func<int>>(Assign(Field(New(type), "Value"), Constant(value))))()
            );
        }
    }

    public static void AnEmittedTypeCannotBeSaved()
    {
        var tree = Lambda(New(WithField(NewModule(), "Ghost", typeof(int))));
        That(
            Throws<IlexException>(() => Compiler.Save("No.dll", "No", [new("Make", tree)]))
                .Message.StartsWith("The type Ghost exists only in memory")
        );
    }
}
