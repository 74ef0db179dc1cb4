"""Lists the names that people give to columns, in lower case, without accents, and run together.

A bar parts a role's names into groups. Of two columns with one role, the one named in the earlier group wins.
"""

_ITEM = (
    "item | sku | itemno itemnumber itemcode itemid productcode productno productnumber productid articleno "
    "articlenumber articlecode partno partnumber materialno materialnumber artikelnr artikelnummer artnr skucode "
    "materialnr materialnummer | items product article artikel part articulo articolo produit producto produkt "
    "produto indeks polozka varenummer | itemname productname | code | name | material | id "
    "| description itemdescription bezeichnung | reference referencia | designation"
)
_PERIOD = "periods day date week tag datum"
_REEL_LENGTH = "lengthperreel metresperreel metersperreel rolllength lengthperroll"
_MACHINE = "machinename machineno slitter workcentre workcenter maschine arbeitsplatz"
_SHIPPED = (
    "shippedqty qtyshipped shippedquantity quantityshipped delivered deliveredqty qtydelivered deliveredquantity "
    "quantitydelivered dispatched despatched dispatchedqty despatchedqty geliefert geliefertemenge livre entregado "
    "dlvd consegnato geleverd levererat leveret wydano"
)
ORDER_HEADERS_BY_ROLE = {
    "item": _ITEM,
    "width": "width | sheetwidth itemwidth cutwidth slitwidth widths breite formatbreite bogenbreite largeur laize "
    "ancho largura larghezza breedte bredd bredde leveys szerokosc sirka | wid wdth wide w",
    "length": "length | sheetlength itemlength cutlength lengths lange laenge formatlange bogenlange longueur largo "
    "comprimento lunghezza lengte langd længde lengde pituus długosc dlugosc delka cutoff chop choplength "
    "| len lgth long l | height sheetheight hohe",
    "size": "size sheetsize format formato dimension dimensions abmessung widthxlength wxl lengthxwidth lxw "
    "formatbxl formatlxb",
    "reel_length": f"reellength | {_REEL_LENGTH} rollenlange lauflange",
    "grade": "grade | papergrade boardgrade quality papertype sorte qualitat qualite calidad qualita qualidade "
    "kwaliteit kvalitet kvalita laatu gatunek | paper board",
    "grammage": "grammage | gsm gm2 grammatur flachengewicht gramaje grammatura gramatura gramgewicht ytvikt",
    "stock": "stock | openingstock initialstock currentstock stocklevel stockqty inventory openinginventory "
    "initialinventory onhand onhandqty qtyonhand stockonhand instock bestand lagerbestand",
    "backlog": "backlog | openingbacklog initialbacklog backorder backorders overdue pastdue ruckstand",
    "holding_cost": "holdingcost holdingcosts",
    "backlog_cost": "backlogcost backlogcosts backordercost",
    "shortfall_cost": "shortfallcost shortfallcosts",
    "deviation": "deviation",
    "unit": "unit units uom um unitofmeasure einheit me",
    "demand": "demand qty quantity pieces pcs sheets orderqty orderquantity orderedqty qtyordered quantityordered "
    "ordered forecast menge bestellmenge auftragsmenge anzahl stuck stuckzahl bedarf quantite "
    "qte cantidad quantita quantidade aantal antal antall ilosc mnozstvi | orders amount count",
    "shipped": f"shipped | {_SHIPPED}",
    "open": "open | openqty openquantity qtyopen quantityopen outstanding outstandingqty qtyoutstanding "
    "outstandingquantity remaining remainingqty qtyremaining remainingquantity offen offenemenge restmenge",
    "due": "duedate due | deliverydate shipdate shippingdate dispatchdate requireddate daterequired needby "
    "requesteddate datedue deadline liefertermin lieferdatum termin echeance datedelivraison fechadeentrega "
    "| date datum fecha data | day | period week weekno wk kw woche",
    "tonnes": "tonnes | tonne tons tonnage tonnen toneladas tonnellate",
    "order": "order | orderno ordernumber orderid ordernr salesorder salesorderno sono auftrag auftragsnr "
    "auftragsnummer commande pedido ordine | po pono ponumber",
    "customer": "customer | customername client kunde cliente klant | customerno",
    "priority": "priority | prio prioritat priorite prioridad",
    "overrun": "overrun | overruns overtolerance overdelivery overdeliverytolerance uberlieferung",
    "underrun": "underrun | underruns undertolerance underdelivery underdeliverytolerance unterlieferung",
    "tolerance": "tolerance | tolerances tol qtytolerance quantitytolerance deliverytolerance toleranz mengentoleranz "
    "tolerancia tolleranza",
    "late_cost": "latecost | latecosts latenesscost",
    "spoilage": "spoilage | spoilagerate",
    "filler": "filler | fillerqty",
    "machines": "machines | allowedmachines maschinen | machine maschine",
    "status": "status | orderstatus linestatus stockstatus reelstatus zustand statut estado stato",
    "unused": "orderdate line pos position no nr row index price unitprice preis cost value weight kg area m2 note "
    "notes comment comments remark remarks year average avg mean min max thickness caliper rollwidth "
    "pallets",
}
LABEL_ROLES = ("order", "customer", "priority")  # These describe an order line, and change no quantity.
_NAMES = ORDER_HEADERS_BY_ROLE  # The other tables share many of these.
_SURE_DUE = _NAMES["due"].partition("| date")[0]  # These are the names that rank above a bare Date.
# Further names for the columns of the other tables.
OTHER_TABLES = {
    "periods": {
        "period": _PERIOD + " weekday", "machine": _MACHINE,
        "hours": "workinghours workhours shifthours machinehours availablehours hoursavailable hrs stunden",
    },
    "history": {
        "date": "datum day period week", "item": _ITEM, "forecast": "forecasts prognose",
        "actual": "actuals actualdemand ist",
    },
    "rolls": {
        "grade": _NAMES["grade"] + " | material",
        "width": "rollwidth reelwidth webwidth rollenbreite deckle | " + _NAMES["width"],
        "available": "availablelength lengthavailable | metres meters feet lfm laufmeter m ft | length weblength lange "
        "| stock instock onhand bestand qty quantity menge",
        "tonnes": _NAMES["tonnes"] + " t | kg lb lbs | netweight | weight gewicht poids peso | grossweight",
        "from": "availablefrom arrives arrival arrivaldate eta ab | due duedate delivery deliverydate expected "
        "liefertermin lieferdatum | date datum day period",
        "grammage": _NAMES["grammage"],
        "reel_length": _REEL_LENGTH,
        "reels": "reels rolls noofreels numberofreels noofrolls numberofrolls rollen",
        "reel": "reelno reelnumber reelid rollno rollnumber rollid rollennr rollennummer",
        "unit": _NAMES["unit"], "status": _NAMES["status"],
    },
    "fixed_runs": {
        "period": _PERIOD, "run": "runno runnumber no nr", "roll_width": "roll reelwidth rollenbreite | width",
        "length": "runlength weblength metres meters lange", "item": _ITEM, "lanes": "lane across bahnen",
        "cuts": "cutsperlane schnitte", "machine": _MACHINE,
    },
    "actuals": {
        "period": _PERIOD, "item": _ITEM, "made": "good goodpieces goodsheets | produced output piecesmade",
        "ordered": "demand orders", "unit": _NAMES["unit"],
    },
    "stock": {
        "item": _ITEM,
        "stock": "counted stockcount countedqty qtycounted closingstock " + _NAMES["stock"].replace("|", "")
        + " | qty quantity pieces pcs sheets count menge stuck anzahl quantite cantidad quantita aantal"
        + " | unrestricted available balance",
        "tonnes": _NAMES["tonnes"] + " t | kg lb lbs", "grammage": _NAMES["grammage"], "unit": _NAMES["unit"],
        "status": _NAMES["status"],
    },
    "shipments": {
        "order": _NAMES["order"], "item": _ITEM,
        "quantity": f"shipped {_SHIPPED} liefermenge | qty pieces pcs sheets menge stuck anzahl quantite cantidad",
        "due": _SURE_DUE, "unit": _NAMES["unit"],
    },
    "machines": {
        "machine": _MACHINE + " | name line", "slitters": "lanes maxlanes", "speed": "geschwindigkeit",
        "hours": "workinghours hoursperday stunden", "max_roll_width": "maxwidth deckle",
    },
}  # fmt: skip
OTHER_TABLES["ran"] = OTHER_TABLES["fixed_runs"]

# The rest are patterns for whole words, to be given to `headers.mentions`.
QUANTITY_WORDS = "demand|qty|quantity|forecast|orders|menge|pcs|pieces|sheets|quantite|cantidad|quantita"
WANTED_WORDS = "requir.*|need.*|wanted|make|produce|cut|open|outstanding|balance|remaining|planned|target|soll|offen"
# A longer header with one of these words in it has that role, unless it also has one of `OTHER_THING_WORDS`.
ORDER_HINTS = {
    "grade": "grade",
    "item": "sku|(item|product|article|part|material|stock|mat|art) (code|no|nr|num|number|id|ref|name)",
    "width": "width",
    "length": "length",
    "demand": f"{QUANTITY_WORDS}|copies|copias|exemplare|exemplaires|auflage",
}
ROLL_HINTS = {
    "width": "width",
    "tonnes": "tonnes?|tons?|t|kgs?|lbs?|weight|gewicht",
    "available": "available|stock|hand|metres|meters|length|qty|quantity|remaining|left|balance",
}
# The whole header of a winder's count, such as "No. of reels" or "ReelQty", and a unit that says the same.
_COUNT = "no|nr|num|number|qty|quantity|count|ordered|order|total|required|anzahl"
_REELS = "reels|rolls|rollen|bobines|bobinas|bobine"
REEL_COUNT_HEADER = f"(({_COUNT}) )*(of )?({_REELS})( ({_COUNT}))*|(reel|roll) (qty|quantity|count)|rollenanzahl"
REEL_UNITS = f"{_REELS}|reel|roll|rolle|rl|rol|ro"
PER_REEL_WORDS = "(per|pro|je|a) (reel|roll|rolle)|(reel|roll) weight|(m|kg|t|metres|meters|weight) (reel|roll)|each"
REEL_WIDTH_WORDS = "(reel|roll) width|rollenbreite"
# A header with one of the first words may name the paper, and a cell with one of the second does.
PAPER_HEADERS = "materials?|materiale|matiere|werkstoff|pap[ie].*|carta|board|karton|substrate|flute|welle|stock type"
PAPER_NAMES = (
    ".*kraft.*|.*liner|flut(e|ing)|.*board|.*karton|paper|papier|papel|white top|newsprint|woodfree|(un)?coated|duplex"
    "|triplex|tissue|offset|bond|gloss|silk|matte?|medium|recycled|fbb|sbs|sbb|wlc|lwc|g[cdt] ?[1-4]|[0-9]* ?(gsm|g m2)"
)
SHADE_HEADERS = "colou?r|shade|farbe|couleur"
SHADE_NAMES = "white|brown|natural|grey|gray|cream|ivory|(un)?bleached|kraft|weiss|braun|blanc|brun"
FREE_TEXT_HEADERS = "descr.*|text|name|notes?|comments?|remarks?|title|job|supplier|bezeichnung|benamning|opis"
PAPER_TRAIT_HEADERS = "finish|coating|surface|ply|bf|caliper|thickness|brand"
# The whole header of what may be a part of a line's quantity, such as "Balance to ship".
_OF_A_PART = "qty|quantity|pcs|pieces|sheets|menge|kg|t|order|due|to|ship|deliver|so far|already|date|bal"
STILL_OPEN_HEADER = (
    f"(({_OF_A_PART}) )*(open|outstanding|balance|bal|remaining|left|rest|pending|o s|to go)( ({_OF_A_PART}))*"
)
SHIPPED_HEADER = f"(({_OF_A_PART}) )*(shipped|delivered|d[ei]spatched|sent|invoiced)( ({_OF_A_PART}))*"
PRICE_WORDS = "prices?|costs?|preis|prix|precio|prezzo"
# Money, weights, packing counts, flags and references: a header with one of these words holds no demand.
NOT_DEMAND_WORDS = (
    f"{PRICE_WORDS}|profits?|margins?|marge|revenue|turnover|income|values?|wert|valeur|valor|gewinn|umsatz|kosten|benefice"
    "|beneficio|discount|rabatt|tax|vat|mwst|fee|penalty|rate|eur|usd|gbp|chf|weights?|wt|mass|gewicht|poids|peso|kgs?"
    "|lbs?|tonnes?|tons?|area|m2|sqm|thickness|caliper|density|pallets?|paletten?|packs?|packages?|packing|pkg|cartons?"
    "|box|boxes|cases|bundles?|reams?|skids?|stacks?|reels|rolls|per|moq|flag|rotat.*|orient.*|grain|active|enabled"
    "|allowed|is|has|can|status|id|ean|gtin|upc|barcode|code|zip|rev|revision|version|rop|rank|notes?|tolerance"
    "|cores?|diameter|plant|bf|ply|plies"
)
OTHER_THING_WORDS = (
    "rolls?|reels?|parent|master|machine|deckle|web|trim|pallets?|packs?|reams?|per|min|max|minimum|maximum|average"
    "|tolerance|price|value|cost|weight|shipped|delivered|produced|made|invoiced|reserved|hand|last|previous"
)
PAST_DATE_WORDS = "order(ed)?|created?|creation|entry|entered|invoiced?|doc|document|posting|booked|printed|bestell.*"
# These whole headers may mean the day on which an order was entered, or its value.
VAGUE_HEADERS = ("date", "datum", "fecha", "data", "amount", "count")
DUE_DATE_WORDS = "due|(deliver|ship|requir|request|promis|need).*|.*liefer.*"
CLOSED_WORDS = "cancell?ed|closed|completed?|delivered|shipped|storniert|erledigt"
UNUSABLE_WORDS = "blocked|(on )?hold|quarantined?|rejected|damaged|scrap(ped)?|consumed|shipped|gesperrt"
TOTAL_WORDS = (
    r"(grand |sub ?-?|row |week |weekly )?(totals?|totale|totaal|sum|summe|suma|summa|somme|average|ergebnis)"
    r"|gesamt(summe|ergebnis)?|zwischensumme|razem|celkem|all( items)?|overall"
)
