"""Module Z39-50-APDU-1995, first part: queries, records and the other types that APDUs share."""

from protocol.z3950.asn1.notation import (
    ANY,
    BOOLEAN,
    EXTERNAL,
    INTEGER,
    NULL,
    OCTET_STRING,
    OID,
    GeneralizedTime,
    InternationalString,
    VisibleString,
    choice,
    complete,
    explicit,
    implicit,
    optional,
    sequence,
    sequence_of,
)

ReferenceId = implicit(2, OCTET_STRING)
ResultSetId = implicit(31, InternationalString)
ElementSetName = implicit(103, InternationalString)
DatabaseName = implicit(105, InternationalString)
StringOrNumeric = choice(string=implicit(1, InternationalString), numeric=implicit(2, INTEGER))

InfoCategory = sequence(categoryTypeId=optional(implicit(1, OID)), categoryValue=implicit(2, INTEGER))
OtherInformationUnit = sequence(
    category=optional(implicit(1, InfoCategory)),
    information=choice(
        characterInfo=implicit(2, InternationalString),
        binaryInfo=implicit(3, OCTET_STRING),
        externallyDefinedInfo=implicit(4, EXTERNAL),
        oid=implicit(5, OID),
    ),
)
OtherInformation = implicit(201, sequence_of(OtherInformationUnit))

# Queries

ComplexAttribute = sequence(
    list=implicit(1, sequence_of(StringOrNumeric)),
    semanticAction=optional(implicit(2, sequence_of(INTEGER))),
)
AttributeElement = sequence(
    attributeSet=optional(implicit(1, OID)),
    attributeType=implicit(120, INTEGER),
    attributeValue=choice(numeric=implicit(121, INTEGER), complex=implicit(224, ComplexAttribute)),
)
AttributeList = implicit(44, sequence_of(AttributeElement))
Unit = sequence(
    unitSystem=optional(explicit(1, InternationalString)),
    unitType=optional(explicit(2, StringOrNumeric)),
    unit=optional(explicit(3, StringOrNumeric)),
    scaleFactor=optional(implicit(4, INTEGER)),
)
Term = choice(
    general=implicit(45, OCTET_STRING),
    numeric=implicit(215, INTEGER),
    characterString=implicit(216, InternationalString),
    oid=implicit(217, OID),
    dateTime=implicit(218, GeneralizedTime),
    external=implicit(219, EXTERNAL),
    integerAndUnit=implicit(220, sequence(value=implicit(1, INTEGER), unitUsed=implicit(2, Unit))),
    null=implicit(221, NULL),
)
AttributesPlusTerm = implicit(102, sequence(attributes=AttributeList, term=Term))
Operand = choice(
    attrTerm=AttributesPlusTerm,
    resultSet=ResultSetId,
    resultAttr=implicit(214, sequence(resultSet=ResultSetId, attributes=AttributeList)),
)
ProximityOperator = sequence(
    exclusion=optional(implicit(1, BOOLEAN)),
    distance=implicit(2, INTEGER),
    ordered=implicit(3, BOOLEAN),
    relationType=implicit(4, INTEGER),
    proximityUnitCode=explicit(5, choice(known=implicit(1, INTEGER), private=implicit(2, INTEGER))),
)
Operator = choice(
    and_=implicit(0, NULL),
    or_=implicit(1, NULL),
    and_not=implicit(2, NULL),
    prox=implicit(3, ProximityOperator),
)
RpnRpnOp = sequence()
RPNStructure = choice(op=explicit(0, Operand), rpnRpnOp=implicit(1, RpnRpnOp))
complete(RpnRpnOp, rpn1=RPNStructure, rpn2=RPNStructure, op=explicit(46, Operator))
RPNQuery = sequence(attributeSet=OID, rpn=RPNStructure)
Query = choice(
    type_0=explicit(0, ANY),
    type_1=implicit(1, RPNQuery),
    type_2=explicit(2, OCTET_STRING),
    type_100=explicit(100, OCTET_STRING),
    type_101=implicit(101, RPNQuery),
    type_102=explicit(102, OCTET_STRING),
    type_104=implicit(104, EXTERNAL),
)

# Diagnostics

DefaultDiagFormat = sequence(
    diagnosticSetId=OID,
    condition=INTEGER,
    # The standard requires it, but some targets leave it out.
    addinfo=optional(choice(v2Addinfo=VisibleString, v3Addinfo=InternationalString)),
)
DiagRec = choice(defaultFormat=DefaultDiagFormat, externallyDefined=EXTERNAL)

# Records. Segmentation is never granted, so its fragments are left out.

NamePlusRecord = sequence(
    name=optional(implicit(0, DatabaseName)),
    record=explicit(
        1, choice(retrievalRecord=explicit(1, EXTERNAL), surrogateDiagnostic=explicit(2, DiagRec))
    ),
)
Records = choice(
    responseRecords=implicit(28, sequence_of(NamePlusRecord)),
    nonSurrogateDiagnostic=implicit(130, DefaultDiagFormat),
    multipleNonSurDiagnostics=implicit(205, sequence_of(DiagRec)),
)
PresentStatus = implicit(27, INTEGER)
Range = sequence(startingPosition=implicit(1, INTEGER), numberOfRecords=implicit(2, INTEGER))
ElementSetNames = choice(
    genericElementSetName=implicit(0, InternationalString),
    databaseSpecific=implicit(1, sequence_of(sequence(dbName=DatabaseName, esn=ElementSetName))),
)
ElementSpec = choice(elementSetName=implicit(1, InternationalString), externalEspec=implicit(2, EXTERNAL))
Specification = sequence(
    schema=optional(choice(oid=implicit(1, OID), uri=implicit(300, InternationalString))),
    elementSpec=optional(explicit(2, ElementSpec)),
)
DatabaseSpecification = sequence(db=explicit(1, DatabaseName), spec=implicit(2, Specification))
CompSpec = sequence(
    selectAlternativeSyntax=implicit(1, BOOLEAN),
    generic=optional(implicit(2, Specification)),
    dbSpecific=optional(implicit(3, sequence_of(DatabaseSpecification))),
    recordSyntax=optional(implicit(4, sequence_of(OID))),
)
